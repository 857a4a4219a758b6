"""Turn the chapters into a web site, or into a reader's own copy."""


class PublishingError(Exception):
    """The work could not be done, for a reason that the message gives."""
