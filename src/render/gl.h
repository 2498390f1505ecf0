// Owners for the OpenGL ES 3.0 objects that drawers use. All of them need a current context.
#pragma once

#include <span>
#include <utility>

#ifdef __EMSCRIPTEN__
#include <GLES3/gl32.h>
// It needs the other first.
#include <GLES2/gl2ext.h>
#else
#include <epoxy/gl.h>
#endif
#include <glm/mat3x3.hpp>
#include <glm/mat4x4.hpp>

#include "base/vectors.h"
#include "render/shader_source.h"

namespace aqp::gl {

enum class Kind { buffer, vertex_array, texture, renderbuffer, framebuffer, program };

class Object {
 public:
  Object() = default;
  explicit Object(Kind kind);
  ~Object();
  Object(Object&& other) noexcept : kind_(other.kind_), name_(std::exchange(other.name_, 0)) {}
  Object& operator=(Object&& other) noexcept {
    std::swap(kind_, other.kind_);
    std::swap(name_, other.name_);
    return *this;
  }

  GLuint name() const { return name_; }

 private:
  Kind kind_ = Kind::buffer;
  GLuint name_ = 0;
};

// Each of these leaves what it makes bound.
Object make_vertex_array();
Object make_buffer(GLenum target, std::span<const std::byte> contents);
// With no storage yet. It repeats unless the filter is GL_NEAREST or GL_LINEAR, which have no
// mipmap.
Object make_texture(GLenum minification_filter);

// An attribute of the vertices in the bound buffer. Integers are read as fractions of their range
// by the first, and as they are by the second.
void float_attribute(GLuint location, int count, GLenum type, size_t stride, size_t offset);
void integer_attribute(GLuint location, int count, GLenum type, size_t stride, size_t offset);

// From the bound index buffer, whose `type` is GL_UNSIGNED_SHORT or GL_UNSIGNED_INT.
void draw_triangles(GLenum type, size_t first, size_t count);

// What OpenGL ES 3.0 does not promise. The second also makes each vertex a patch of its own.
bool enable_s3tc();
bool enable_tessellation();

int integer(GLenum name);
// Throws if the driver ran out of memory, or if we misused it, since the last check.
void check();

class Program {
 public:
  Program() = default;
  explicit Program(const ProgramSpec& spec);

  void use() const { glUseProgram(object_.name()); }

  // For the program in use. A uniform that the program does not have is ignored.
  void set(const char* name, int value) const { glUniform1i(location(name), value); }
  void set(const char* name, float value) const { glUniform1f(location(name), value); }
  void set(const char* name, const ivec3& v) const { glUniform3iv(location(name), 1, &v.x); }
  void set(const char* name, std::span<const ivec3> v) const {
    glUniform3iv(location(name), static_cast<GLsizei>(v.size()), &v[0].x);
  }
  void set(const char* name, const vec3& v) const { glUniform3fv(location(name), 1, &v.x); }
  void set(const char* name, const vec4& v) const { glUniform4fv(location(name), 1, &v.x); }
  void set(const char* name, const glm::mat3& m) const {
    glUniformMatrix3fv(location(name), 1, GL_FALSE, &m[0].x);
  }
  void set(const char* name, const glm::mat4& m) const {
    glUniformMatrix4fv(location(name), 1, GL_FALSE, &m[0].x);
  }
  void set_texture(const char* name, int unit, const Object& texture) const;

 private:
  GLint location(const char* name) const { return glGetUniformLocation(object_.name(), name); }

  Object object_;
};

}  // namespace aqp::gl
