"""The reader of the tables that plants keep, which the problems `tagv` and `cells` share. It is no public interface.

A sheet is cut into tables. Each form offers every reading of each table that its headers and values allow, with a
weight. The reading that is clearly best is taken, and where two are close, the user is asked to choose.
"""
