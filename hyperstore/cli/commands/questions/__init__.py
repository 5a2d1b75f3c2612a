"""Commands that ask a question of a graph.

The options, the help and every form of the answer come from `hyperstore.declarations`. `declared`
makes a command of any such question. The other modules add what only a command can do, such as
reading further files.
"""
