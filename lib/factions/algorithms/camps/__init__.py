"""Large camps of the highest polarity, with the neutral majority left out."""
