"""What users bring: texts, language files, case files and outside interpreters."""
