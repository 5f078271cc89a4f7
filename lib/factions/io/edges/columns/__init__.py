"""Choose the columns of the source, the target, the weight and the sign, in text and tables.

A reading is taken only when the content supports it and no other is as likely. Otherwise the run
stops, shows the candidates, and names the flag.
"""
