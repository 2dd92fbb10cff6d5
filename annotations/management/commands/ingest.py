from annotations.uploads.command import Command

__all__ = ["Command"]
