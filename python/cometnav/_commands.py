"""A function for each command. The build writes _commands.pyi, which gives their types."""

from . import _core
from ._jobs import function_name, function_of

__all__ = [function_name(job) for job in _core.job_names()]
globals().update({function_name(job): function_of(job) for job in _core.job_names()})
