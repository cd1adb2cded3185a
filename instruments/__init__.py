"""Role protocols, and the drivers that fill them."""
