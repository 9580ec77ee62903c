package testbed

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// StartNginx serves a folder with further directives for its server block, and
// returns the address.
func StartNginx(t testing.TB, root, directives string) string {
	t.Helper()
	dir, port, user := t.TempDir(), Port(t), ""
	if os.Geteuid() == 0 {
		user = "user root;" // Test folders are closed to anyone else.
	}
	config := Write(t, filepath.Join(dir, "nginx.conf"), fmt.Sprintf(`%[1]s
daemon off;
worker_processes auto;
pid %[2]s/pid;
events {}
http {
	types { text/html html; text/plain txt; text/csv csv; image/svg+xml svg; }
	default_type application/octet-stream;
	access_log off;
	sendfile on;
	client_body_temp_path %[2]s; proxy_temp_path %[2]s; fastcgi_temp_path %[2]s; uwsgi_temp_path %[2]s; scgi_temp_path %[2]s;
	server {
		listen %[3]s;
		root %[4]s;
		%[5]s
	}
}`, user, dir, Address(port), root, directives))
	Start(t, exec.Command(Tool(t, "nginx"), "-e", "stderr", "-p", dir, "-c", config), port)
	return Address(port)
}

// StartApache serves a folder with further directives, and returns the address.
func StartApache(t testing.TB, root, directives string) string {
	t.Helper()
	dir, port, modules := t.TempDir(), Port(t), ""
	for _, name := range []string{"mpm_event", "authz_core", "mime", "dir", "autoindex", "negotiation", "dav", "dav_fs"} {
		modules += fmt.Sprintf("LoadModule %s_module /usr/lib/apache2/modules/mod_%[1]s.so\n", name)
	}
	// Apache will not work as root, so its user must get into the test's folders.
	for _, open := range [][]string{{"a+rx", filepath.Dir(dir)}, {"-R", "a+rwX", dir, root}} {
		Must(t, exec.Command("chmod", open...).Run())
	}
	config := Write(t, filepath.Join(dir, "httpd.conf"), fmt.Sprintf(`%[1]s
ServerName localhost
Listen %[2]s
User #65534
Group #65534
DefaultRuntimeDir %[3]s
PidFile %[3]s/pid
ErrorLog %[3]s/errors
DavLockDB %[3]s/locks
TypesConfig /dev/null
AddType text/html .html
AddType text/plain .txt
# As on Debian.
AddHandler type-map var
DocumentRoot %[4]s
%[5]s
`, modules, Address(port), dir, root, directives))
	Start(t, exec.Command(Tool(t, "apache2"), "-d", dir, "-f", config, "-DFOREGROUND"), port)
	return Address(port)
}
