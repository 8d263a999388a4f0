"""Plants and layouts from the tables that engineers keep."""
