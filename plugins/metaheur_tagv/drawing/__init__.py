"""What an engineer is shown of a layout: its picture and its guide paths."""
