"""Networks, as every method returns them."""
