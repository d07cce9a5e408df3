package livemap

import (
	"embed"
	"encoding/json"
	"net"
	"net/http"
	"net/netip"
	"path"
	"strings"
	"time"
)

// The page is fixed, and gets names only as JSON, which it shows as text.
//
//go:embed page
var page embed.FS

// ownAddressOnly keeps the page from loading or sending anything elsewhere.
const ownAddressOnly = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:"

var contentTypes = map[string]string{".html": "text/html", ".css": "text/css", ".js": "text/javascript"}

// Serve answers browsers until stop is called, which also closes the listener.
func (w *World) Serve(listener net.Listener) (stop func()) {
	server := &http.Server{Handler: w.handler(listener.Addr()), ReadHeaderTimeout: 10 * time.Second}
	go func() { _ = server.Serve(listener) }() // the events are still printed
	return func() { server.Close() }
}

func (w *World) handler(address net.Addr) http.Handler {
	routes := http.NewServeMux()
	routes.HandleFunc("GET /{$}", file("page/index.html"))
	routes.HandleFunc("GET /map.css", file("page/map.css"))
	routes.HandleFunc("GET /map.js", file("page/map.js"))
	routes.HandleFunc("GET /frame", func(response http.ResponseWriter, _ *http.Request) {
		response.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(response).Encode(w.frame()) // a browser that has gone needs no more
	})
	return guarded(routes, address)
}

func file(name string) http.HandlerFunc {
	return func(response http.ResponseWriter, request *http.Request) {
		response.Header().Set("Content-Type", contentTypes[path.Ext(name)]+"; charset=utf-8")
		http.ServeFileFS(response, request, page, name)
	}
}

// guarded keeps a map on loopback from another site's page, whose own name can be made to lead there.
func guarded(next http.Handler, address net.Addr) http.HandlerFunc {
	private := namesLoopback(address.String())
	return func(response http.ResponseWriter, request *http.Request) {
		if private && !namesLoopback(request.Host) {
			http.Error(response, "this map answers only as localhost or "+address.String(), http.StatusMisdirectedRequest)
			return
		}
		response.Header().Set("Content-Security-Policy", ownAddressOnly)
		response.Header().Set("X-Content-Type-Options", "nosniff")
		response.Header().Set("Cache-Control", "no-store")
		next.ServeHTTP(response, request)
	}
}

func namesLoopback(hostAndPort string) bool {
	host, _, err := net.SplitHostPort(hostAndPort)
	if err != nil {
		host = strings.Trim(hostAndPort, "[]")
	}
	address, _ := netip.ParseAddr(host) // a name gives the zero address
	return address.IsLoopback() || strings.EqualFold(host, "localhost")
}
