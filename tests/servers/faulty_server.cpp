// A static server on loopback that misbehaves as the first part of the path says: /FAULT/FILE,
// where FILE is in the current folder. It prints its port, and closes each connection after one
// answer.
#include <fstream>
#include <iostream>
#include <map>
#include <sstream>
#include <string>

#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

namespace {

struct Answer {
  std::string status;
  std::string headers{};
  std::string body{};
  size_t sent = std::string::npos;  // of the body
  bool stalls = false;
};

std::string contents_of(const std::string& path) {
  std::ostringstream contents;
  contents << std::ifstream(path).rdbuf();
  return contents.str();
}

// `earlier` counts the requests for the same path.
Answer answer(const std::string& fault, const std::string& name, const std::string& request,
              int earlier) {
  if (fault == "redirect") return {"302 Found", "Location: /none/" + name + "\r\n"};
  if (fault == "loop") return {"302 Found", "Location: /loop/" + name + "\r\n"};
  if (fault == "down" || (fault == "busy" && earlier % 3 == 0)) return {"503 Busy", "", "busy"};
  const bool is_replaced = fault.starts_with("replace") && earlier != 0;
  std::string file = contents_of(is_replaced ? name + ".new" : name);
  if (file.empty()) return {"404 Not Found", "", "not found"};

  const size_t numbers = request.find("Range: bytes=") + sizeof "Range: bytes=" - 1;
  const size_t dash = request.find('-', numbers);
  const size_t first = std::stoul(request.substr(numbers));
  const size_t end =
      request[dash + 1] == '\r' ? file.size() : std::stoul(request.substr(dash + 1)) + 1;
  const std::string size = std::to_string(file.size());
  if (first >= file.size()) return {"416 Beyond", "Content-Range: bytes */" + size + "\r\n"};

  static std::map<std::string, int> damaged;
  const size_t weak = file.size() - 100;
  if (first <= weak && weak < end &&
      (fault == "damage" || (fault == "damage-once" && damaged[name]++ == 0))) {
    file[weak] ^= 1;
  }

  Answer answer{"200 OK", "", file};
  if (!fault.starts_with("ignore-range")) {
    answer = {"206 Partial", "", file.substr(first, end - first)};
    answer.headers = "Content-Range: bytes " + std::to_string(first) + "-" +
                     std::to_string(first + answer.body.size() - 1) + "/" +
                     (fault == "replace-unsaid" ? "*" : size) + "\r\n";
  }
  if (fault != "replace-unsaid")
    answer.headers += is_replaced ? "ETag: \"2\"\r\n" : "ETag: \"1\"\r\n";
  answer.stalls = (fault == "stall" && earlier != 0) || (fault == "stall-once" && earlier == 1);
  if (fault == "stall" || fault == "drop") answer.sent = earlier == 0 ? answer.sent : 0;
  if (fault.ends_with("drop-often") && earlier % 2 == 0) answer.sent = answer.body.size() / 2;
  if (fault == "stall-once" && answer.stalls) answer.sent = answer.body.size() / 2;
  return answer;
}

void serve(int connection) {
  std::string request;
  for (char c = 0; !request.ends_with("\r\n\r\n") && read(connection, &c, 1) == 1;) request += c;
  if (!request.ends_with("\r\n\r\n")) return static_cast<void>(close(connection));
  const std::string path =
      request.substr(sizeof "GET", request.find(' ', sizeof "GET") - sizeof "GET");
  const size_t slash = path.find('/', 1);
  static std::map<std::string, int> counts;
  const std::string name = path.substr(slash + 1, path.find('?') - slash - 1);
  const Answer reply = answer(path.substr(1, slash - 1), name, request, counts[path]++);
  const std::string text = "HTTP/1.1 " + reply.status + "\r\nConnection: close\r\n" +
                           reply.headers + "Content-Length: " + std::to_string(reply.body.size()) +
                           "\r\n\r\n" + reply.body.substr(0, reply.sent);
  send(connection, text.data(), text.size(), MSG_NOSIGNAL);
  if (!reply.stalls) close(connection);
}

}  // namespace

int main() {
  const int listener = socket(AF_INET, SOCK_STREAM, 0);
  sockaddr_in address{AF_INET, 0, {htonl(INADDR_LOOPBACK)}, {}};
  socklen_t size = sizeof address;
  auto* const any = reinterpret_cast<sockaddr*>(&address);
  if (bind(listener, any, size) != 0 || listen(listener, 16) != 0) return 1;
  getsockname(listener, any, &size);
  std::cout << ntohs(address.sin_port) << std::endl;
  for (;;) serve(accept(listener, nullptr, nullptr));
}
