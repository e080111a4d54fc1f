"""What `xlput batch` writes and prints."""
