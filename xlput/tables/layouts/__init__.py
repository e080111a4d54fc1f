"""What each broker, each vendor and people in general call their columns, and their quirks."""
