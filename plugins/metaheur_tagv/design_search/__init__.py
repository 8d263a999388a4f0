"""The small moves on a design, for the searches that balance the vehicles."""
