"""Readers and writers of the files that users have: text, tables, workbooks, JSON and YAML."""
