"""What a model is: its terms, inputs, dates, formulas and restrictions."""
