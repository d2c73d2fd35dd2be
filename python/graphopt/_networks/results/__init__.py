"""What the calls on networks return."""
