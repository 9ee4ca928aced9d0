from tests.engine.conftest import numerical_warnings_are_errors

__all__ = ["numerical_warnings_are_errors"]
