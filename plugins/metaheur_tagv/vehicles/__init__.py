"""The work of a plant's vehicles, on a design: loops with their guide paths, transfers and routes."""
