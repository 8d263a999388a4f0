"""The parts that search for layouts, and their moves."""
