"""The forms in which a build is written: a folder for a host, a single file, a SCORM package."""
