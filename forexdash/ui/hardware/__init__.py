"""Parts of the Hardware page."""
