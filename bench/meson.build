executable('floors', 'floors.c', dependencies: engine_dependency)
