"""The compiled event loops. They are apart so that other edits do not compile them again."""
