"""What can be held, and on which underlying. Nothing here changes from day to day."""
