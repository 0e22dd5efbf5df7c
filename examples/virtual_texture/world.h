/* Sizes that the C code and the shaders share. The world is a square with x to the east and y to the north. */
#ifndef WORLD_H /* GLSL has no #pragma once */
#define WORLD_H

#define WORLD_M 8192
#define HIGHEST_M 1600

/* The virtual texture. Its colours are the square roots of the light; its alpha is the share of water. */
#define TEXTURE_LEVELS 15
#define TEXTURE_PX (1 << (TEXTURE_LEVELS - 1))

/* The small, ordinary images from which the mesh is raised and the texture painted. */
#define RELIEF_PX 1024

/* The mesh is CHUNKS by CHUNKS instances of a grid. */
#define CHUNKS 16
#define CHUNK_CELLS 32
#define CHUNK_M (WORLD_M / CHUNKS)

/* The side of every compute shader's workgroup. */
#define GROUP_PX 8

#endif
