trace_sources = files('describe.c', 'recorder.c', 'stats.c', 'trace.c')
