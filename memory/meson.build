memory_sources = files(
)
memory_lib = static_library('memory', memory_sources, dependencies: [base_dep])
memory_dep = declare_dependency(link_with: memory_lib, dependencies: [base_dep])
