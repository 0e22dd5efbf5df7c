trace_sources = files('describe.c', 'listeners.c', 'profile.c', 'recorder.c', 'stats.c', 'trace.c')
