from evaluation.summaries.command import Command

__all__ = ["Command"]
