"""What is kept in the workspace: journals, their records, and the files made from them."""
