"""A form is data: printed constants and labelled blanks, each blank with a rule. The builders make them."""
