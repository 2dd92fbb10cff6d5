from annotations.exports.command import Command

__all__ = ["Command"]
