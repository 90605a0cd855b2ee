"""What guarantees cost: participation rates of indexed contracts, and policy values."""
