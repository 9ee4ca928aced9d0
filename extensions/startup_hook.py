# install.py adds this to the end of sparky_init.py and poky_init.py, after whatever the user has there.
def _with_lian(earlier):  # type: ignore[no-untyped-def]
    def initialize_session(session):  # type: ignore[no-untyped-def]
        import sys

        try:
            if earlier:
                earlier(session)
        finally:
            if sys.version_info >= (2, 7):  # UCSF Sparky reads this file too, and its Python is too old.
                folder = "LIAN_FOLDER"
                if folder not in sys.path:
                    sys.path.append(folder)
                from lian_sparky import menu

                menu.register(session)

    return initialize_session


initialize_session = _with_lian(globals().get("initialize_session"))
