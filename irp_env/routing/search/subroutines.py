from ...utils.compilation import inlined, subroutine  # noqa
