"""Answers and edits as text and pictures.

`reports` prints any declared answer, and `edit_report` what an edit did.
"""
