"""What the files are, and which samples they make."""
