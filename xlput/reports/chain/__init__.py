"""What `xlput chain` writes and prints."""
