"""Each question, declared once: its parameters, its function, and each form of its answer.

A command, a saved question, an HTTP request and the page all go through a declaration. Start with
`catalog`, whose `ask` answers a name and a JSON object. `question` has what a declaration is made
of, and `questions/` has the declarations. `subject`, `ids` and `goals` turn typed names into
arguments. `report` and `illustrations` have the forms of an answer that are for people.
"""
