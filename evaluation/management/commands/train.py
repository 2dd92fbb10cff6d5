from evaluation.saved_models.command import Command

__all__ = ["Command"]
