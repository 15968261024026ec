"""The errors that pirspec raises on purpose. Each message names a cause and a fix."""


class PirspecError(Exception):
    """Base of every error below."""


class InputError(PirspecError, ValueError):
    """A call was given something that it cannot use."""


class FieldError(InputError, TypeError):
    """A value is not an element of the field in use."""


class FormatError(InputError):
    """Stored or received data is damaged, foreign, or from a newer release."""


class ProtocolError(PirspecError):
    """A protocol broke the interface, so no verdict on it is possible."""


class DecodingError(PirspecError):
    """The answer and the side information do not determine the demand."""


class Signal(BaseException):
    """Base of what the engines raise through users' code. It never reaches a caller."""


class ReuseWarning(UserWarning):
    """Side information is being used again, which no privacy guarantee covers."""
