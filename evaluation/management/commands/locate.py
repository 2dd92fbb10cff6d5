from evaluation.placement.command import Command

__all__ = ["Command"]
