package main

func Example() {
	main()
	// Output:
	// time 3: taxi at 30
	// time 4: taxi at 40
	// time 5: taxi at 50
}
