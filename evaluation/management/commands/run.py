from evaluation.experiments.command import Command

__all__ = ["Command"]
