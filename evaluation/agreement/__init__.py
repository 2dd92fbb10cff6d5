"""How far annotators agree, in the same error kinds as a model's mistakes."""
