"""Which column is the source, the target, the weight and the sign: for text and tables alike.

A reading is taken only when the content supports it and no other is as likely. Otherwise the run
stops, shows the candidates, and names the flag.
"""
