executable('floors', 'floors.c', dependencies: engine_dependency)
executable('mistakes', 'mistakes.c', dependencies: engine_dependency)
