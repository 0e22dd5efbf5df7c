race_sources = files(
  'accesses.c',
  'groups.c',
  'journal.c',
  'shadow.c',
)
