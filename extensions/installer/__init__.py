"""What install.py does once it knows that its Python is new enough. The standard library only."""
