"""Commands that ask a question of a graph.

The options, the help and every form of the answer come from `hyperstore.declarations`, and
`cli.asking` makes a command of any such question. Here is what only a command can add, such as
reading further files. Start with `variants`.
"""
