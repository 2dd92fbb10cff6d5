from evaluation.similar.command import Command

__all__ = ["Command"]
