#include "render/gl.h"

#include <array>
#include <bit>

#ifdef __EMSCRIPTEN__
#include <emscripten/html5.h>
#endif

#include "base/error.h"

namespace aqp::gl {
namespace {

GLenum stage_of(std::string_view file) {
  if (file.ends_with(".vert")) return GL_VERTEX_SHADER;
  if (file.ends_with(".tesc")) return GL_TESS_CONTROL_SHADER;
  if (file.ends_with(".tese")) return GL_TESS_EVALUATION_SHADER;
  return GL_FRAGMENT_SHADER;
}

// GL takes an offset into a buffer as a pointer.
const void* as_pointer(size_t offset) {
  return std::bit_cast<const void*>(offset);
}

}  // namespace

Object::Object(Kind kind) : kind_(kind) {
  switch (kind) {
    case Kind::buffer:
      glGenBuffers(1, &name_);
      break;
    case Kind::vertex_array:
      glGenVertexArrays(1, &name_);
      break;
    case Kind::texture:
      glGenTextures(1, &name_);
      break;
    case Kind::renderbuffer:
      glGenRenderbuffers(1, &name_);
      break;
    case Kind::framebuffer:
      glGenFramebuffers(1, &name_);
      break;
    case Kind::program:
      name_ = glCreateProgram();
      break;
  }
}

Object::~Object() {
  if (name_ == 0) return;
  switch (kind_) {
    case Kind::buffer:
      glDeleteBuffers(1, &name_);
      break;
    case Kind::vertex_array:
      glDeleteVertexArrays(1, &name_);
      break;
    case Kind::texture:
      glDeleteTextures(1, &name_);
      break;
    case Kind::renderbuffer:
      glDeleteRenderbuffers(1, &name_);
      break;
    case Kind::framebuffer:
      glDeleteFramebuffers(1, &name_);
      break;
    case Kind::program:
      glDeleteProgram(name_);
      break;
  }
}

Object make_vertex_array() {
  Object array(Kind::vertex_array);
  glBindVertexArray(array.name());
  return array;
}

Object make_buffer(GLenum target, std::span<const std::byte> contents) {
  Object buffer(Kind::buffer);
  glBindBuffer(target, buffer.name());
  glBufferData(target, static_cast<GLsizeiptr>(contents.size()), contents.data(), GL_STATIC_DRAW);
  return buffer;
}

Object make_texture(GLenum minification_filter) {
  Object texture(Kind::texture);
  glBindTexture(GL_TEXTURE_2D, texture.name());
  const bool is_nearest = minification_filter == GL_NEAREST;
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, static_cast<GLint>(minification_filter));
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, is_nearest ? GL_NEAREST : GL_LINEAR);
  if (is_nearest || minification_filter == GL_LINEAR) {
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_EDGE);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, GL_CLAMP_TO_EDGE);
  }
  return texture;
}

void float_attribute(GLuint location, int count, GLenum type, size_t stride, size_t offset) {
  glEnableVertexAttribArray(location);
  glVertexAttribPointer(location, count, type, type != GL_FLOAT, static_cast<GLsizei>(stride),
                        as_pointer(offset));
}

void integer_attribute(GLuint location, int count, GLenum type, size_t stride, size_t offset) {
  glEnableVertexAttribArray(location);
  glVertexAttribIPointer(location, count, type, static_cast<GLsizei>(stride), as_pointer(offset));
}

void draw_triangles(GLenum type, size_t first, size_t count) {
  const size_t index_size = type == GL_UNSIGNED_SHORT ? 2 : 4;
  glDrawElements(GL_TRIANGLES, static_cast<GLsizei>(3 * count), type,
                 as_pointer(3 * first * index_size));
}

#ifdef __EMSCRIPTEN__

bool enable_s3tc() {
  return emscripten_webgl_enable_extension(emscripten_webgl_get_current_context(),
                                           "WEBGL_compressed_texture_s3tc");
}

bool enable_tessellation() {
  return false;
}

#else

bool enable_s3tc() {
  return epoxy_has_gl_extension("GL_EXT_texture_compression_s3tc");
}

bool enable_tessellation() {
  constexpr int first_version = 32;
  if (epoxy_gl_version() < first_version) return false;
  glPatchParameteri(GL_PATCH_VERTICES, 1);
  return true;
}

#endif

int integer(GLenum name) {
  GLint value = 0;
  glGetIntegerv(name, &value);
  return value;
}

void check() {
  const GLenum error = glGetError();
  if (error == GL_OUT_OF_MEMORY) {
    fail(Fault::limit, "the GL driver is out of memory; use a smaller model or picture");
  }
  AQP_ASSERT(error == GL_NO_ERROR);
}

Program::Program(const ProgramSpec& spec) : object_(Kind::program) {
  for (const std::string_view file : spec.files) {
    const std::string source = shader_source(spec, file);
    const char* text = source.c_str();
    const GLuint shader = glCreateShader(stage_of(file));
    glShaderSource(shader, 1, &text, nullptr);
    glCompileShader(shader);
    glAttachShader(object_.name(), shader);
    glDeleteShader(shader);  // it lasts as long as the program
  }
  glLinkProgram(object_.name());
  GLint linked = GL_FALSE;
  glGetProgramiv(object_.name(), GL_LINK_STATUS, &linked);
  if (linked == GL_TRUE) return;
  std::array<char, 256> log{};
  glGetProgramInfoLog(object_.name(), log.size(), nullptr, log.data());
  fail(Fault::unsupported, "the GL driver refuses {} ({}); try LIBGL_ALWAYS_SOFTWARE=1",
       spec.files.front(), log.data());
}

void Program::set_texture(const char* name, int unit, const Object& texture) const {
  glActiveTexture(GL_TEXTURE0 + static_cast<GLenum>(unit));
  glBindTexture(GL_TEXTURE_2D, texture.name());
  set(name, unit);
}

}  // namespace aqp::gl
