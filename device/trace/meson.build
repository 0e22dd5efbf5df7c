trace_sources = files('describe.c', 'listeners.c', 'recorder.c', 'stats.c', 'trace.c')
