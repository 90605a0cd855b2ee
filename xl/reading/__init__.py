"""The one way in: files and ranges become cells, and cells become values."""
